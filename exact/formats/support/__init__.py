"""What the formats share: files on disk, the options and errors of readers, and the spelling of weights."""
