"""The widgets of the sidebar that several jobs share."""
