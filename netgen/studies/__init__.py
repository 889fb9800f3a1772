"""Many runs, or a special one."""
