"""The drawing behind `msrdc_tab.plot`."""
