"""What Streamlit runs on every interaction."""

# Worker processes import the main script too, under another name, and must not draw the page.
if __name__ == "__main__":
    from dispatch.ui.app import main

    main()
