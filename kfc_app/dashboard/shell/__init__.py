"""What every page shares: state, navigation, and ways to show things."""
