from kfc_app.dashboard.shell.navigation import show
from kfc_app.dashboard.views import overview

show(overview.render)
