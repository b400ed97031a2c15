"""Charts as pure functions: results in, a Chart out. No Streamlit."""
