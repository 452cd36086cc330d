import math
from http import HTTPStatus

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from ctspweb.accounts import devices
from ctspweb.accounts.throttle import TooManyTries


class SignInMiddleware(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, TooManyTries):
            return None
        context = {"minutes": math.ceil(error.seconds / 60)}
        response = render(request, "429.html", context, status=HTTPStatus.TOO_MANY_REQUESTS)
        response["Retry-After"] = error.seconds
        return response

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        devices.set_cookie(request, response)
        return response
