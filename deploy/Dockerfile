# Build from the repository's root: docker build -f deploy/Dockerfile .
FROM python:3.11-slim-bookworm

RUN apt-get update \
 && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core \
 && rm -rf /var/lib/apt/lists/*

COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source \
 && rm -rf /source \
 && useradd --create-home utilitybo \
 && install -d -o utilitybo -m 700 /data

USER utilitybo
WORKDIR /data
ENV UTILITYBO_HOME=/data UTILITYBO_JSON_LOGS=1 PYTHONUNBUFFERED=1
EXPOSE 8000
CMD ["utilitybo", "serve", "--host", "0.0.0.0", "--port", "8000"]
