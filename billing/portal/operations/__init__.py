"""What changes the portal's records: access to accounts, requests for service, and mail about bills."""
