"""Why a request has no path, found by lifting one limit at a time and searching again."""
