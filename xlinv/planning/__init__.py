"""One item's best plan, and how it moves with its inputs."""
