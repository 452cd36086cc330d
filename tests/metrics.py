from prometheus_client.parser import text_string_to_metric_families


def samples(text):
    """A scrape as `{(name, label values in the order of their names...): value}`."""
    return {
        (sample.name, *(value for _, value in sorted(sample.labels.items()))): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
