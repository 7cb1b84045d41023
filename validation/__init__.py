"""Cross-checks, gap studies, benchmark campaigns and the audit of published costs."""
