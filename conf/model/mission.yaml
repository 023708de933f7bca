kind: mission
