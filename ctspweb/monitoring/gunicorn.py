from typing import Any

from gunicorn import glogging

from ctspweb.monitoring.logs import capture_stray_output


class Logger(glogging.Logger):
    """Sends gunicorn's own lines through Django's logging, since they quote clients and paths."""

    def setup(self, cfg: Any) -> None:
        super().setup(cfg)
        self.error_log.handlers.clear()
        self.error_log.propagate = True
        capture_stray_output()
