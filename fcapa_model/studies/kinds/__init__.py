"""What each study varies, and the schemes that it can name."""
