"""Audio, transcripts and the manifests that tie them together."""
