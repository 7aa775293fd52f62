"""What the window knows: the document, its results and the threads that compute them. No widgets."""
