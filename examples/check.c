/* Checks a design through the library: cc check.c $(pkg-config --cflags --libs bhave) */
#include <bhave.h>

#include <stdio.h>

int main(int argc, char **argv)
{
    if (argc != 3) {
        fputs("usage: check DESIGN MODEL\n", stderr);
        return BHAVE_ERROR;
    }
    BhaveJob *job = bhave_job_new("check");
    if (!job)
        return BHAVE_ERROR;
    bhave_job_add(job, "rtl", argv[1]);
    bhave_job_add(job, "golden", argv[2]);
    BhaveStatus status = bhave_job_run(job);
    fputs(bhave_job_text(job), stdout);
    fputs(bhave_job_error(job), stderr);
    bhave_job_free(job);
    return (int)status;
}
