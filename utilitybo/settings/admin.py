"""The staff site: its theme, and its change log."""

from utilitybo.settings.web import STATIC_URL

# Putting an old version of a record back would go around the operations.
SIMPLE_HISTORY_REVERT_DISABLED = True

UNFOLD = {
    "SITE_TITLE": "utilitybo",
    "SITE_HEADER": "utilitybo",
    "SITE_SYMBOL": "local_fire_department",
    "SITE_URL": None,
    "ACCOUNT": {
        "navigation": [
            {"title": "Password", "link": "/portal/password/"},
            {"title": "Two-step sign-in", "link": "/portal/two-step/"},
        ]
    },
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": f"{STATIC_URL}utilitybo/flame.svg"}],
    "STYLES": [f"{STATIC_URL}utilitybo/admin.css"],
    "DASHBOARD_CALLBACK": "billing.console.home.fill",
    "SIDEBAR": {"navigation": "billing.console.navigation.sidebar"},
    "COLORS": {
        "primary": {
            "50": "#eff8fc",
            "100": "#daeef8",
            "200": "#b6ddf0",
            "300": "#82c3e3",
            "400": "#47a1cf",
            "500": "#1f80b4",
            "600": "#136699",
            "700": "#10527c",
            "800": "#114566",
            "900": "#133a55",
            "950": "#0c2539",
        }
    },
}
