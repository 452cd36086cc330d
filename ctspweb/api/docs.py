from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from drf_spectacular.views import SpectacularSwaggerSplitView

from ctspweb import headers


class Docs(SpectacularSwaggerSplitView):
    """Swagger UI, with its script in a file of its own."""

    url_name = "api:schema"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        headers.allow(request, "style-src", headers.INLINE)
        return super().dispatch(request, *args, **kwargs)
