from kfc_app.ui.navigation import show
from kfc_app.views import clusters

show(clusters.render)
