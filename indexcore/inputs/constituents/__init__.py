"""The provider's files of constituents, and a second vendor's values of the inputs."""
