"""`cispr app`: a local page on the pipeline. It measures and judges nothing itself."""
