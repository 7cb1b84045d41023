"""The example, generated instances, and the catalogue of published instances and costs."""
