"""Where the dashboard's scripts are: inside the package in a wheel, and beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
APP_FOLDER = _PACKAGE / "app" if (_PACKAGE / "app" / "streamlit_app.py").exists() else _PACKAGE.parent
