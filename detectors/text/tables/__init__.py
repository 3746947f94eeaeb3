"""The one reader of tables over frequency: limits, traces, transducers and ISN measurements."""
