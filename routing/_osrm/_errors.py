"""What can go wrong with a request. No message names a place."""

from routing._router import RoutingServerError

URL_TOO_LONG = "UrlTooLong"


class Refused(RoutingServerError):
    """The server is well, but will not answer this request."""

    def __init__(self, code: str) -> None:
        super().__init__(code)
        self.code = code

    def __str__(self) -> str:
        cause = "it is too long" if self.code == URL_TOO_LONG else self.code
        return f"The routing server refused a request ({cause})."


class PassingError(Exception):
    """Worth another attempt, after the pause that the server asked for, if any."""

    def __init__(self, cause: str, pause_seconds: float = 0) -> None:
        super().__init__(f"The routing server {cause}.")
        self.pause_seconds = pause_seconds
