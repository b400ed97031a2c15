"""What every page shares: state, the sidebar, and ways to show things."""
