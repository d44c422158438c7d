"""`python -m msrdc_tab` is the command line."""

from msrdc_tab.cli import main

if __name__ == "__main__":
    main(prog_name="msrdc-tab")
