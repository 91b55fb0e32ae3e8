"""Lists are paged by a cursor, so that a late page costs no more than the first."""

from rest_framework.pagination import CursorPagination


class Pages(CursorPagination):
    ordering = "id"
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000
