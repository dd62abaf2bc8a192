"""Running the program: environment variables, commands, the web server, logs and health checks."""
