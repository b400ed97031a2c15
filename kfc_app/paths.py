"""Where app.py, pages/ and data/ are: in the package once installed, else in the checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_INSTALLED_SITE = _PACKAGE / "_site"
SITE = _INSTALLED_SITE if _INSTALLED_SITE.is_dir() else _PACKAGE.parent
