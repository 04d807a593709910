"""Problems that a user's file holds, answered in the file's own terms."""
