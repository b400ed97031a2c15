"""The visitor's work as one value, and the actions on it. Nothing here knows Streamlit."""
