"""What the web server does around Streamlit: uploads, tickets and its start."""
