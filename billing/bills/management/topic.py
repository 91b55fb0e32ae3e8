"""Where `utilitybo --help` lists this app's commands."""

from utilitybo.management.listing import Topic

TOPIC = Topic.BILLING
