"""What each chart shows, described once for matplotlib and for the page."""
