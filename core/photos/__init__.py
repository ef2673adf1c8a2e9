"""What is known of a photo besides its pixels: its camera, and when it was taken."""
