from kfc_app.ui.navigation import show
from kfc_app.views import data

show(data.render)
