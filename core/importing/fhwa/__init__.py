"""The Federal Highway Administration's volume, classification and station records."""
