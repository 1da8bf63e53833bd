"""Installing, serving, backing up and erasing."""
