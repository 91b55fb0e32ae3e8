"""What customers see and do online, and the staff's side of it: logins, invitations and requests."""
