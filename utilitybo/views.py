from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import api_view, permission_classes
from rest_framework.permissions import IsAdminUser
from rest_framework.request import Request
from rest_framework.response import Response


def front_door(request: HttpRequest) -> HttpResponse:
    return redirect("admin:index" if request.user.is_staff else "portal:home")


def healthz(request: HttpRequest) -> HttpResponse:
    try:
        connection.ensure_connection()
    except DatabaseError:
        return JsonResponse({"status": "the database does not answer"}, status=503)
    return JsonResponse({"status": "ok"})


@csrf_exempt
def api_not_found(request: HttpRequest, rest: str) -> HttpResponse:
    return JsonResponse(
        {"error": {"code": "not_found", "message": "There is no such route.", "fields": {}}}, status=404
    )


@extend_schema(exclude=True)
@api_view()
@permission_classes([IsAdminUser])
def api_index(request: Request) -> Response:
    return Response({name: request.build_absolute_uri(reverse(name)) for name in ("schema", "api-docs")})
