"""What the web server does beside Streamlit: the app's own routes, tickets and its start."""
