"""The Streamlit site."""
