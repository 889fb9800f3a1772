"""What the boost controllers with four current sinks share."""
