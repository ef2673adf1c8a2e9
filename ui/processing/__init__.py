"""The Processing provider. Each algorithm only reads, calls the engine and writes."""
