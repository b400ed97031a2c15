"""KFC Fair Clustering Explorer. Start it with `streamlit run app.py`."""

from kfc_app.ui import navigation, sidebar

page = navigation.open_site()
sidebar.render()
navigation.run_page(page)
