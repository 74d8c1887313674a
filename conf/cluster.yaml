# For --cluster slurm or sge, which submits --nj workers. Put your own copy in a folder, and name that with --conf.
interface: ""         # the network between the nodes, such as eth0 or ib0. Without one, only this machine can take part
queue: ""             # or partition; without one, the default
cores: 1              # threads of a worker
memory: 4GB           # of a worker
walltime: "12:00:00"  # a worker that runs out of time is replaced
directives: ""        # more options for sbatch or qsub, one a line, such as --account=speech or --gpus=1
prologue: ""          # shell lines to run before a worker starts, such as: module load cuda
