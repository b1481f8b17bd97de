map:
  dimensions: [5, 3]
  obstacles:
    - [1, 1]
    - [3, 1]
agents:
  - name: picker
    start: [0, 0]
    goal: [4, 0]
  - name: packer
    start: [4, 0]
    goal: [0, 1]
  - name: loader
    start: [2, 2]
    goal: [2, 0]
