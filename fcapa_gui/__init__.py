"""The window. Its public interface is the `fcapa-gui` command; the modules here are internal."""
