import gc
import os
from importlib import import_module

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "ctspweb.settings")
application = get_wsgi_application()

# A repair that meets a new home needs these within its request, and they take most of a second to load.
# They come after the settings, which tell numba where its cache is.
for _slow_to_load in ("numba", "scipy.spatial"):
    import_module(_slow_to_load)
import_module("ctspweb.urls")
# Scanning all that is loaded by now would hold up every request, each time for tenths of a second.
gc.freeze()
