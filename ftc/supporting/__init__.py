"""Supporting data (A.7): downloads that anyone can verify offline."""
