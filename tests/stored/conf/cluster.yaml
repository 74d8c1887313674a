{interface: '', queue: '', cores: 1, memory: 4GB, walltime: '12:00:00', directives: '',
  prologue: ''}
