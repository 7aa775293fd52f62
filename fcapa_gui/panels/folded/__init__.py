"""The controls that stay folded away under the users until they are wanted."""
