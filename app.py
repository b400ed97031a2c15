"""KFC Fair Clustering Explorer. Start it with `streamlit run app.py`."""

from kfc_app import warm_up
from kfc_app.dashboard import phone_bar, sidebar
from kfc_app.dashboard.shell import navigation

page = navigation.open_site()
sidebar.render()
phone_bar.render(page.title)
navigation.run_page(page)
warm_up.start()
