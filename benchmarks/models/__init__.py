"""The page that sets the small acoustic model beside the large one."""
